"""What can be tried of infra/deploy without a container engine or AWS."""

import ipaddress
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from longcurve.flows.steps.due.agenda import agenda
from longcurve.infra.storage import Forbidden
from longcurve.infra.store import open_store
from support import ROOT, unavailable
from support.releases import DNB_QUOTES, published
from support.servers import S3
from support.service import take_inbox
from support.stores import assert_sound
from support.web import serving

DEPLOY = ROOT / "infra" / "deploy"
COMPOSE = yaml.safe_load((DEPLOY / "compose.yaml").read_text())
BY_THE_IMAGE = "-master.volumePreallocate"  # its entry point puts this before our own options


def test_the_web_service_trusts_the_address_that_the_hosts_proxy_comes_from():
    [network] = COMPOSE["networks"]["default"]["ipam"]["config"]
    trusted = COMPOSE["services"]["web"]["environment"]["FORWARDED_ALLOW_IPS"]
    assert trusted == f"${{FORWARDED_ALLOW_IPS:-{network['gateway']}}}"
    assert ipaddress.ip_address(network["gateway"]) in ipaddress.ip_network(network["subnet"])
    assert COMPOSE["services"]["web"]["ports"] == ["127.0.0.1:8000:8000"]  # or anyone could claim an address


def test_prefect_copies_its_pages_to_where_its_user_may_write():
    prefect = COMPOSE["services"]["prefect"]
    [volume] = prefect["volumes"]
    assert Path(prefect["environment"]["PREFECT_UI_STATIC_DIRECTORY"]).is_relative_to(volume.split(":")[1])


def test_each_alert_fires_on_a_metric_that_the_service_gives(local_store, tmp_path):
    unpacked = Path(sys.prefix, "prometheus", "usr", "bin")
    promtool = shutil.which("promtool", path=unpacked) or shutil.which("promtool") or unavailable("promtool")
    with serving() as service:
        given = re.findall(r"^(longcurve_\w+) ", service.visitor().get("/metrics").text, re.MULTILINE)
    seen = "longcurve_worker_last_seen_timestamp_seconds"
    healthy = {**dict.fromkeys(given, "0x30"), seen: "0+60x30", "up": "1x30"}
    faults = {
        "Down": {"up": "0x30"},
        "HasNoWorker": {seen: "0x30"},
        "WorkerInTrouble": {"longcurve_worker_troubles": "1x30"},
        "WorkIsStuck": {"longcurve_oldest_due_work_age_seconds": "0+60x30"},
        "ApprovalIsNotOut": {"longcurve_overdue_approvals": "1x30"},
        "ApprovalIsHeld": {"longcurve_held_releases": "1x30"},
        "ReleaseIsLate": {"longcurve_late_releases": "1x30"},
        "FileSetAside": {"longcurve_set_aside_files": "1x30"},
        "FeedIsFailing": {"longcurve_failing_feeds": "1x30"},
        "NoticeLost": {"longcurve_lost_notices": "1x30"},
    }
    [group] = yaml.safe_load((DEPLOY / "alerts.yaml").read_text())["groups"]
    assert {rule["alert"] for rule in group["rules"]} == {f"Longcurve{name}" for name in faults}
    assert {metric for fault in faults.values() for metric in fault} <= set(healthy)

    def case(name, fault):
        series = [
            {"series": f'{key}{{job="longcurve"}}', "values": each} for key, each in (healthy | fault).items()
        ]
        firing = [{"labels": f'{{alertname="Longcurve{name}"}}', "value": 1}] if fault else []
        query = 'count by (alertname) (ALERTS{alertstate="firing"})'
        return {
            "interval": "1m",
            "input_series": series,
            "promql_expr_test": [{"expr": query, "eval_time": "30m", "exp_samples": firing}],
        }

    cases = [case(name, fault) for name, fault in {"": {}, **faults}.items()]
    (tmp_path / "cases.yaml").write_text(
        yaml.dump({"rule_files": [str(DEPLOY / "alerts.yaml")], "tests": cases})
    )
    for command in (["check", "rules", DEPLOY / "alerts.yaml"], ["test", "rules", tmp_path / "cases.yaml"]):
        result = subprocess.run([promtool, *command], capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr


def test_the_image_gets_every_module():
    kept = re.findall(r"^!(.*)", (DEPLOY / "Dockerfile.dockerignore").read_text(), re.MULTILINE)
    sources = [*ROOT.glob("*.py"), *(path.parent for path in ROOT.glob("*/__init__.py"))]
    assert {path.name for path in sources} <= set(kept)


@pytest.mark.slow
def test_a_release_goes_out_under_the_services_policy_on_a_disk_that_is_not_filled_ahead(
    tmp_path, monkeypatch
):
    text = (DEPLOY / "service-policy.json").read_text()
    policy = json.loads(text.replace(":::longcurve", f":::{S3.BUCKET}"))
    # Unlike AWS, SeaweedFS 4.18 holds a listing against bucket/prefix (its issue 9788).
    [listing] = [rule for rule in policy["Statement"] if rule["Action"] == "s3:ListBucket"]
    listing["Resource"] = [listing["Resource"], f"{listing['Resource']}/*"]
    keys = {"name": "service", "credentials": [{"accessKey": "service", "secretKey": "test"}]}
    (tmp_path / "users.json").write_text(json.dumps({"identities": [keys]}))
    ours = [word for word in COMPOSE["services"]["s3"]["command"].split() if word.startswith(BY_THE_IMAGE)]
    server = S3(BY_THE_IMAGE, *ours, f"-s3.config={tmp_path / 'users.json'}")
    try:
        # On the bucket, since that version reads no user's policy from a file. The user has no other rights.
        policy["Statement"] = [{**rule, "Principal": "*"} for rule in policy["Statement"]]
        server.client.put_bucket_policy(Bucket=S3.BUCKET, Policy=json.dumps(policy))
        monkeypatch.setenv("AWS_ACCESS_KEY_ID", "service")
        monkeypatch.setenv("AWS_ENDPOINT_URL", server.endpoint)
        monkeypatch.setenv("LONGCURVE_STORAGE_URL", f"s3://{S3.BUCKET}")
        for name, content in (("quotes.csv", DNB_QUOTES), ("notes.csv", b"nonsense\n")):
            server.client.put_object(Bucket=S3.BUCKET, Key=f"inbox/{name}", Body=content)
        with open_store() as store:
            assert (take_inbox(store), store.storage.list("inbox/")) == ([], [])
            assert store.storage.read(agenda(store).set_aside[0].key) == b"nonsense\n"
            release = published(store)
            assert_sound(store)
            with pytest.raises(Forbidden):
                store.storage.delete(release.public_key("curves.csv"))
        volumes = list(server.folder.glob("*.dat"))
        assert volumes
        assert sum(path.stat().st_blocks * 512 for path in volumes) < 20_000_000  # one volume is 64 MB
    finally:
        server.close()

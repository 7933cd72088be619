"""Reading a public bucket, whatever state the reader's AWS login is in."""

import json
import pickle
import uuid

import pytest

import longcurve as lc
from longcurve.infra.storage import Forbidden
from support import ROOT

EXPIRED = {"Version": 1, "AccessKeyId": "a", "SecretAccessKey": "b", "Expiration": "2020-01-01T00:00:00Z"}
LOGINS = {
    "a key that is no longer known": "aws_access_key_id = gone\naws_secret_access_key = gone",
    "a helper that fails": "credential_process = false",
    "a helper whose token has expired": f"credential_process = echo '{json.dumps(EXPIRED)}'",
    "single sign-on without a token": "sso_start_url = ENDPOINT\nsso_region = us-east-1\n"
    "sso_account_id = 1\nsso_role_name = reader",
}


@pytest.fixture(scope="module")
def bucket(s3):
    name = f"readers-{uuid.uuid4().hex}"
    s3.client.create_bucket(Bucket=name)
    for folder in ("public", "private"):
        s3.client.put_object(Bucket=name, Key=f"{folder}/index.json", Body=b'{"releases": []}')
    policy = (ROOT / "infra" / "deploy" / "bucket-policy.json").read_text()
    s3.client.put_bucket_policy(Bucket=name, Policy=policy.replace(":::longcurve", f":::{name}"))
    return name


@pytest.mark.parametrize("login", LOGINS)
def test_an_expired_login_reads_what_is_public(s3, bucket, tmp_path, monkeypatch, login):
    (tmp_path / "config").write_text(f"[default]\n{LOGINS[login]}\n".replace("ENDPOINT", s3.endpoint))
    monkeypatch.setenv("AWS_CONFIG_FILE", str(tmp_path / "config"))
    monkeypatch.setenv("AWS_SHARED_CREDENTIALS_FILE", str(tmp_path / "none"))
    monkeypatch.setenv("AWS_ENDPOINT_URL", s3.endpoint)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("AWS_ACCESS_KEY_ID")
    monkeypatch.delenv("AWS_SECRET_ACCESS_KEY")
    assert pickle.loads(pickle.dumps(lc.connect(f"s3://{bucket}"))).releases().empty
    with pytest.raises(Forbidden, match="AWS_"):
        lc.connect(f"s3://{bucket}/private")

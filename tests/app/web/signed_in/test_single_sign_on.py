"""OpenID Connect, against oidc-provider-mock on 127.0.0.1."""

import base64
import hashlib
import threading
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlencode, urlsplit

import flask
import httpx
import oidc_provider_mock
import pytest
from joserfc import jwt
from joserfc.jwk import ECKey, RSAKey
from playwright.sync_api import expect
from werkzeug.serving import make_server

from longcurve.core.errors import Refusal
from longcurve.flows.steps.access.accounts import Role, add_sso_user, set_password
from longcurve.infra.service_settings import OpenIdSettings
from support import rows_of, run
from support.accessibility import PHONE, assert_accessible, assert_fits
from support.proxies import private_authority, without_network_settings
from support.stores import assert_sound
from support.web import PASSWORD, text_of

# The mock leans on parts of Authlib that are deprecated.
pytestmark = pytest.mark.filterwarnings("ignore::authlib.deprecate.AuthlibDeprecationWarning")
ANNA = "anna@example.org"
SECRET = "the client's s3cr3t"


@pytest.fixture(scope="module")
def mock():
    """`seen` has each request's parameters by its path, and `replies` what to answer in the mock's place."""
    app, seen, replies = oidc_provider_mock.app(require_nonce=True), {}, {}

    @app.before_request
    def note():
        seen[flask.request.path] = flask.request.values.to_dict()
        return replies.get(flask.request.path)

    return SimpleNamespace(app=app, seen=seen, replies=replies)


@pytest.fixture
def provider(mock, request, tmp_path, monkeypatch):
    """Over TLS from a private authority, unless a browser must reach it."""
    without_network_settings(monkeypatch)
    authority, context = (None, None) if "browser" in request.fixturenames else private_authority(tmp_path)
    server = make_server("127.0.0.1", 0, mock.app, threaded=True, ssl_context=context)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    mock.url = f"{'https' if context else 'http'}://127.0.0.1:{server.server_port}"
    monkeypatch.setenv(
        *(("REQUESTS_CA_BUNDLE", authority) if context else ("AUTHLIB_INSECURE_TRANSPORT", "1"))
    )
    monkeypatch.setenv("LONGCURVE_OIDC_ISSUER", mock.url)
    monkeypatch.setenv("LONGCURVE_OIDC_CLIENT_ID", "longcurve")
    monkeypatch.setenv("LONGCURVE_OIDC_CLIENT_SECRET", SECRET)
    yield mock
    mock.replies.clear()
    server.shutdown()
    server.server_close()


def answer(provider, visitor, sub, claims=None, **changed):
    """The address that the provider sends the browser back to, once `sub` has signed in there."""
    at_provider = provider.app.test_client()
    if claims:
        assert at_provider.put(f"/users/{sub}", json=claims, base_url=provider.url).status_code == 204
    url = urlsplit(visitor.get("/login/sso").headers["location"])
    query = urlencode(dict(parse_qsl(url.query)) | changed)
    reply = at_provider.post(f"{url.path}?{query}", data={"sub": sub}, base_url=provider.url)
    assert reply.status_code == 302
    return reply.location


def landing(visitor, url):
    return text_of(visitor.get(url, follow_redirects=True))


def test_in_a_browser(browser, provider, service, local_store):
    run("user", "add", "Anna", "--role", "auditor", "--sso")
    page = browser.new_page(base_url=service.url, viewport=PHONE)
    page.route(
        lambda url: urlsplit(url).hostname != "127.0.0.1", lambda route: route.abort()
    )  # the mock's style

    def sign_in(sub, button="Authorize"):
        page.get_by_role("link", name="Use single sign-on").click()
        page.get_by_placeholder("sub").fill(sub)
        page.get_by_role("button", name=button, exact=True).click()

    page.goto("/review/audit")
    sign_in("Anna", "Deny")
    expect(page.get_by_role("alert")).to_contain_text("did not let you in")
    sign_in("supervisor")  # who has a password here
    expect(page.get_by_role("alert")).to_contain_text("knows you as supervisor, who has no access")
    assert_accessible(page)
    assert_fits(page)
    sign_in("Anna")
    expect(page).to_have_url(f"{service.url}/review/audit")
    expect(page.get_by_text("Anna (auditor)")).to_be_visible()
    for entry in ("Signed in: Anna", "Failed sign-in: supervisor"):
        expect(page.get_by_text(entry)).to_be_visible()

    asked, verifier = provider.seen["/oauth2/authorize"], provider.seen["/oauth2/token"]["code_verifier"]
    challenge = base64.urlsafe_b64encode(hashlib.sha256(verifier.encode()).digest()).decode().rstrip("=")
    assert [asked[name] for name in ("response_type", "code_challenge_method", "code_challenge")] == [
        "code",
        "S256",
        challenge,
    ]
    page.get_by_role("link", name="Password").click()
    expect(page.get_by_text("you have no password here")).to_be_visible()
    assert [row["signs_in_by"] for row in rows_of(run("user", "list").stdout)] == [
        "sso",
        "password",
        "password",
    ]
    assert_sound(local_store)


def test_who_gets_in(provider, service, local_store, monkeypatch):
    def lands(sub, **claims):
        visitor = service.visitor()
        return landing(visitor, answer(provider, visitor, sub, claims))

    add_sso_user(local_store, ANNA, Role.PREPARER, "operator")
    assert "has no access" in lands("1", email=ANNA, preferred_username=ANNA)
    assert f"{ANNA} (preparer)" in lands("2", email=ANNA.upper(), email_verified=True, role="supervisor")
    assert "has no access" in lands(
        "3", email=ANNA, email_verified=True
    )  # the address has been given to another
    assert f"{ANNA} (preparer)" in lands("2", email="married@example.org", email_verified=True)

    add_sso_user(local_store, "ben", Role.SUPERVISOR, "operator")
    monkeypatch.setenv("LONGCURVE_OIDC_NAME_CLAIM", "preferred_username")
    assert "ben (supervisor)" in lands("4", preferred_username="ben")

    visitor = service.visitor()
    assert "is wrong" in landing(visitor, visitor.sign_in("ben", "").headers["location"])
    with pytest.raises(Refusal, match="single sign-on"):
        set_password(local_store, "ben", PASSWORD, "operator")
    service.visitor("supervisor")  # passwords go on working


def test_answers_that_are_not_to_be_trusted(provider, service, local_store, caplog):
    add_sso_user(local_store, "carla", Role.SUPERVISOR, "operator")
    visitor, other = service.visitor(), service.visitor()
    provider.replies["/.well-known/openid-configuration"] = ("Down.", 503)
    assert "did not confirm" in landing(visitor, "/login/sso")
    provider.replies.clear()

    url = answer(provider, visitor, "carla")
    assert "another browser" in landing(other, url)
    assert "did not confirm" in landing(visitor, answer(provider, visitor, "carla", nonce="another"))
    url = answer(provider, visitor, "carla")
    copy = service.visitor(cookies=httpx.Cookies(visitor.cookies))
    assert "carla (supervisor)" in landing(visitor, url)
    assert "did not confirm" in landing(copy, url)  # a code is good once
    assert (caplog.text.count("Single sign-on at 127.0.0.1 failed"), SECRET in caplog.text) == (3, False)


def test_a_token_that_the_providers_key_did_not_sign(provider, service, local_store):
    add_sso_user(local_store, "carla", Role.SUPERVISOR, "operator")
    [key] = provider.app.test_client().get("/jwks").json["keys"]
    provider.replies["/jwks"] = {"keys": [{**key, **RSAKey.generate_key().as_dict(private=False)}]}
    visitor = service.visitor()
    assert "did not confirm" in landing(visitor, answer(provider, visitor, "carla"))


def test_a_signed_token_for_another_client_from_another_issuer_or_of_long_ago(provider, service, local_store):
    add_sso_user(local_store, "carla", Role.SUPERVISOR, "operator")
    visitor, key = service.visitor(), ECKey.generate_key(parameters={"kid": "ours"})
    metadata = provider.app.test_client().get("/.well-known/openid-configuration", base_url=provider.url).json
    provider.replies["/.well-known/openid-configuration"] = metadata | {
        "id_token_signing_alg_values_supported": ["ES256"]
    }
    provider.replies["/jwks"] = {"keys": [key.as_dict(private=False)]}
    right = {"iss": provider.url, "aud": "longcurve", "sub": "carla", "email": "", "iat": 1, "exp": 2**40}
    for wrong in ({"aud": "another"}, {"iss": "another"}, {"exp": 2}, {}):
        url = answer(provider, visitor, "carla")
        nonce = {"nonce": provider.seen["/oauth2/authorize"]["nonce"]}
        token = jwt.encode({"alg": "ES256", "kid": "ours"}, right | nonce | wrong, key)
        provider.replies["/oauth2/token"] = {"access_token": "any", "token_type": "Bearer", "id_token": token}
        assert ("did not confirm" if wrong else "carla (supervisor)") in landing(visitor, url)


def test_it_is_off_until_it_is_set_up(service, monkeypatch):
    visitor = service.visitor()
    assert ("single sign-on" in visitor.get("/login").text, visitor.get("/login/sso").status_code) == (
        False,
        404,
    )
    for issuer, words in (("http://id.example.org", "https://"), ("https://id.example.org", "CLIENT_ID")):
        monkeypatch.setenv("LONGCURVE_OIDC_ISSUER", issuer)
        with pytest.raises(Refusal, match=words):
            OpenIdSettings.read()

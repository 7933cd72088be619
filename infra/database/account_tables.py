"""The tables behind signing in. They are in the database so that several web processes can share them."""

import sqlalchemy as sa

from .tables import UtcTime, identity, metadata, required

users = sa.Table(
    "users",
    metadata,
    required("login", sa.Text, primary_key=True),  # the name, in the one letter case that it is looked up in
    required("name", sa.Text),
    required("role", sa.Text),
    required("password_hash", sa.Text),  # empty for a user of single sign-on
    required("added_at", UtcTime),
    sa.Column("sso_subject", sa.Text),  # a digest of who they are to the provider, from their first sign-in
)

sessions = sa.Table(
    "sessions",
    metadata,
    required("token_sha256", sa.Text, primary_key=True),  # so that a copy of the database signs nobody in
    required("login", sa.Text, sa.ForeignKey("users.login")),
    required("started_at", UtcTime),
    required("seen_at", UtcTime),
)

sign_in_attempts = sa.Table(
    "sign_in_attempts",
    metadata,
    identity(),
    required("login_sha256", sa.Text),  # people type passwords into the wrong field
    required("address", sa.Text),
    required("at", UtcTime, index=True),
)

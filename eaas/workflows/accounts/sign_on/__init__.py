"""Signing in through an institution, by SAML 2 or OpenID Connect."""

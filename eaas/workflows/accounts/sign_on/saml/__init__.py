"""SAML 2. pysaml2 is an extra and slow to load, so it is imported where it is used."""

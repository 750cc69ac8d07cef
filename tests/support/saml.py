"""SimpleSAMLphp on loopback, as the identity providers of a small federation."""

import contextlib
import json
import os
import re
import subprocess
import time
from datetime import timedelta

import aiohttp
from lxml import etree, html
from yarl import URL

from eaas.base.dates import now
from eaas.workflows.accounts.sign_on.saml import xml
from eaas.workflows.accounts.sign_on.saml.attributes import NAMES
from eaas.workflows.accounts.sign_on.saml.service import new_key
from tests.support.packages import packaged

UNIVERSITY, COLLEGE = "https://idp.uni.test/shibboleth", "https://idp.college.test/shibboleth"
_MEMBERS = {
    UNIVERSITY: ("uni", "Universität Beispiel"),
    COLLEGE: ("college", "College of &lt;Art&gt;"),
}
_PAGES = "usr/share/simplesamlphp/www"
# It reads these on each request, so a test can change who signs in, and how.
_FILES = ("config/config", "config/authsources", "metadata/saml20-idp-hosted")
_SIGNATURE = """<ds:Signature><ds:SignedInfo>
<ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/>
<ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"/>
<ds:Reference URI="#all"><ds:Transforms>
<ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/>
<ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms>
<ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue/>
</ds:Reference></ds:SignedInfo><ds:SignatureValue/></ds:Signature>"""


class Federation:
    def __init__(self, folder):
        self.folder, self.url = folder, ""
        self.keys = {name: new_key() for name in ("uni", "college", "federation")}
        for name, key in self.keys.items():
            (folder / f"{name}.key").write_text(key.private_key)
            (folder / f"{name}.crt").write_text(key.certificate)
        for name in _FILES:
            path = folder / f"{name}.php"
            path.parent.mkdir(exist_ok=True)
            variable = "metadata" if name.startswith("metadata") else "config"
            read = f"json_decode(file_get_contents(__DIR__ . '/{path.stem}.json'), true)"
            path.write_text(f"<?php ${variable} = {read};")

    @contextlib.contextmanager
    def running(self):
        log = self.folder / "php.log"
        with log.open("w") as output:
            php = subprocess.Popen(
                ["php", "-S", "127.0.0.1:0", "-t", packaged("simplesamlphp", _PAGES)],
                env=os.environ | {"SIMPLESAMLPHP_CONFIG_DIR": str(self.folder / "config")},
                stdout=output,
                stderr=output,
            )
        try:
            while not (started := re.search(r"http://127.0.0.1:\d+", log.read_text())):
                assert php.poll() is None, log.read_text()
                time.sleep(0.02)
            self.url = started[0]
            self._configure()
            (self.folder / "federation.xml").write_bytes(self.metadata())
            yield self
        finally:
            php.terminate()
            php.wait()

    @property
    def source(self):
        paths = {"metadata": "federation.xml", "certificate": "federation.crt"}
        return {"id": "fed"} | {name: str(self.folder / file) for name, file in paths.items()}

    def entity(self, id, name, title, scope=None):
        certificate = "".join(self.keys[name].certificate.splitlines()[1:-1])
        return f"""<md:EntityDescriptor entityID="{id}">
<md:IDPSSODescriptor protocolSupportEnumeration="{xml.PROTOCOL}" WantAuthnRequestsSigned="true">
<md:Extensions><shibmd:Scope regexp="false">{scope or name}.test</shibmd:Scope>
<mdui:UIInfo><mdui:DisplayName xml:lang="en">{title}</mdui:DisplayName></mdui:UIInfo>
</md:Extensions><md:KeyDescriptor><ds:KeyInfo><ds:X509Data>
<ds:X509Certificate>{certificate}</ds:X509Certificate></ds:X509Data></ds:KeyInfo></md:KeyDescriptor>
<md:SingleSignOnService Binding="{xml.REDIRECT}" Location="{self.url}/saml2/idp/SSOService.php"/>
</md:IDPSSODescriptor></md:EntityDescriptor>"""

    def metadata(self, key="federation", days=7, more=""):
        prefixes = " ".join(f'xmlns:{name}="{uri}"' for name, uri in xml.NAMESPACES.items())
        until = f'validUntil="{now() + timedelta(days):%Y-%m-%dT%H:%M:%SZ}"' if days else ""
        entities = "".join(self.entity(id, *member) for id, member in _MEMBERS.items())
        document = (
            f'<md:EntitiesDescriptor {prefixes} ID="all" {until}>{_SIGNATURE if key else ""}'
            f"{entities}{more}</md:EntitiesDescriptor>"
        ).encode()
        return self.sign(document, key, "md:EntitiesDescriptor") if key else document

    def sign(self, document, key, element):
        """Fill in, or renew, the document's first signature."""
        name = etree.QName(xml.tag(element))
        command = ["xmlsec1", "--sign", "--privkey-pem", self.folder / f"{key}.key"]
        command += ["--id-attr:ID", f"{name.namespace}:{name.localname}", "-"]
        return subprocess.run(command, input=document, capture_output=True, check=True).stdout

    def register(self, metadata):
        (self.folder / "sites.xml").write_bytes(metadata)

    def expect(self, entity=UNIVERSITY, key=None, options=None, **attributes):
        """Whom it signs in next."""
        key = key or _MEMBERS[entity][0]
        person = {"0": "exampleauth:StaticSource"}
        person |= {NAMES[name.replace("_", "-")]: value for name, value in attributes.items()}
        self._write("config/authsources", {"person": person})
        hosted = {
            "host": "__DEFAULT__",
            "auth": "person",
            "privatekey": f"{key}.key",
            "certificate": f"{key}.crt",
            "attributes.NameFormat": xml.URI_NAMES,
            "validate.authnrequest": True,
        }
        self._write("metadata/saml20-idp-hosted", {entity: hosted | (options or {})})

    async def answer(self, url):
        """The form that its page would post."""
        async with (
            aiohttp.ClientSession(cookie_jar=aiohttp.CookieJar(unsafe=True)) as browser,
            browser.get(URL(url, encoded=True)) as response,
        ):
            page = html.fromstring(await response.read())
        fields = dict(page.forms[0].fields) if page.forms else {}
        assert "SAMLResponse" in fields, (self.folder / "php.log").read_text()[-3000:]
        return {name: fields[name] for name in ("SAMLResponse", "RelayState")}

    def _configure(self):
        places = ("certdir", "tempdir", "loggingdir", "session.phpsession.savepath")
        sites = {"type": "xml", "file": str(self.folder / "sites.xml")}
        settings = {
            "baseurlpath": f"{self.url}/",
            "metadatadir": str(self.folder / "metadata"),
            "metadata.sources": [{"type": "flatfile"}, sites],
            "secretsalt": "only for tests",
            "timezone": "UTC",
            "enable.saml20-idp": True,
            "module.enable": {"exampleauth": True, "core": True, "saml": True},
            "logging.handler": "errorlog",
            "session.cookie.secure": False,
            "admin.checkforupdates": False,
        }
        self._write("config/config", dict.fromkeys(places, str(self.folder)) | settings)

    def _write(self, name, value):
        (self.folder / f"{name}.json").write_text(json.dumps(value))

# From the checkout's top: docker build -f deploy/container/Dockerfile -t eaas .
# Debian drops a package's old versions, so none is pinned.
# hadolint global ignore=DL3008

FROM debian:bookworm-slim AS build
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates python3-venv
RUN python3 -m venv /opt/eaas
COPY . /src
# KubeRay's probes need Ray's `default` extra. The version is the manifest's `rayVersion`.
ARG RAY_VERSION=2.61.0
RUN /opt/eaas/bin/pip install --no-cache-dir \
    "/src[cluster,postgresql,saml]" "ray[default]==$RAY_VERSION" \
    && /opt/eaas/bin/eaas install

FROM debian:bookworm-slim
COPY deploy/packages.sh deploy/packages.txt /tmp/
# Runtimes to leave out, as in `--build-arg WITHOUT=wine`.
ARG WITHOUT=
# BasiliskII is in contrib. The image has no libvirt, so it leaves out what builds that.
# hadolint ignore=SC2046
RUN sed -i 's/^Components: main/& contrib/' /etc/apt/sources.list.d/debian.sources \
    && sh /tmp/packages.sh run >/tmp/packages.wanted \
    && if grep -q :i386 /tmp/packages.wanted; then dpkg --add-architecture i386; fi \
    && apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        basilisk2 ca-certificates python3 tini wget \
        $(awk '!/libvirt/ { print $1 }' /tmp/packages.wanted) \
    && rm -rf /var/lib/apt/lists/* /tmp/packages.* \
    && useradd --uid 10001 --user-group --create-home eaas \
    && install -d -o eaas -g eaas -m 700 /data /backups
COPY --from=build /opt/eaas /opt/eaas
# Links, since KubeRay may use a login shell, which resets PATH.
RUN ln -s /opt/eaas/bin/eaas /opt/eaas/bin/ray /usr/local/bin/

USER 10001:10001
ENV PATH=/opt/eaas/bin:$PATH
ENV EAAS_DATA=/data EAAS_HOST=0.0.0.0 LANG=C.UTF-8
# What `prepare_ray()` sets, since KubeRay runs `ray start` without eaas.
ENV RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
ENV RAY_kill_child_processes_on_worker_exit=false RAY_DISABLE_FAILURE_SIGNAL_HANDLER=1
VOLUME /data
EXPOSE 8080
HEALTHCHECK --start-period=60s CMD ["wget", "-qO-", "--no-proxy", "http://127.0.0.1:8080/healthz"]
# tini reaps what a killed sandbox leaves.
ENTRYPOINT ["tini", "--", "eaas"]
CMD ["serve"]

# From the repository's root:  docker build -f deploy/Dockerfile -t tcleval .

# Any Debian 12 or 13 image. It serves the build only.
ARG BASE_IMAGE=debian:12-slim

FROM ${BASE_IMAGE} AS build
WORKDIR /src
COPY tools/install tools/install
RUN tools/install build data
COPY . .
RUN bazel --batch build //server:tclevald //client:tcleval \
    && deploy/assemble-root /image
# A label cannot be read from a file, so it is given as --build-arg VERSION=$(cat VERSION).
# Without that the label is empty. The programs always know their version.
ARG VERSION=
RUN test -z "$VERSION" || grep -qxF "$VERSION" VERSION \
    || { echo "The argument VERSION must match the file VERSION." >&2; exit 1; }

FROM scratch
ARG VERSION=
LABEL org.opencontainers.image.title=tcleval org.opencontainers.image.version=$VERSION
COPY --from=build /image /
USER 65532:65532
# Durable sessions go in /var/lib/tcleval, if that is writable.
ENV PATH=/usr/bin TCLEVALD_LISTEN=0.0.0.0:7878 XDG_STATE_HOME=/var/lib
EXPOSE 7878
HEALTHCHECK --interval=10s --timeout=5s --start-period=5s \
    CMD ["/usr/bin/tcleval", "health"]
ENTRYPOINT ["/usr/bin/tclevald"]
# Whoever can reach the port can run scripts, so publish it with care.
CMD ["--insecure"]

FROM rust:1.100-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo install --locked --path . --root /glcat

# A runner needs a shell in the image and no entrypoint. `mirror` and partial clones need git.
FROM debian:bookworm-slim
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates git \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /glcat/bin/glcat /usr/local/bin/glcat
COPY LICENSE /usr/local/share/doc/glcat/LICENSE
CMD ["glcat", "--help"]

# Any image with Node 20.19 or later, npm and a shell will do as the base.
ARG BASE=docker.io/library/node:24-slim

FROM ${BASE} AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
# The compiler's binary is an optional dependency, so those are left out only after the build.
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY scripts/build.mjs scripts/
COPY src src
COPY web web
# The sandbox goes, so that this image can never answer with play money. The last step lets the
# service read its files whatever the checkout's umask was.
RUN node scripts/build.mjs \
 && npm prune --omit=dev --omit=optional --ignore-scripts --no-audit --no-fund \
 && rm -r dist/sandbox \
 && chmod -R a+rX package.json web

FROM ${BASE}
WORKDIR /app
# Owned by root, so the service cannot change its own code.
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/package.json ./
COPY --from=build /app/dist dist
COPY --from=build /app/web web
COPY LICENSE ./
RUN ln -s /app/dist/cli/main.js /usr/local/bin/sendable

# A container's loopback is out of reach. Beyond it, the service needs a token or mutual TLS to start.
ENV NODE_ENV=production \
    SENDABLE_GRPC_LISTEN=0.0.0.0:50051 \
    SENDABLE_HTTP_LISTEN=0.0.0.0:8080
# By default V8's nursery grows to 32 MiB or more, and glibc keeps the memory of replaced graphs.
ENV NODE_OPTIONS=--max-semi-space-size=4 MALLOC_MMAP_THRESHOLD_=65536 MALLOC_ARENA_MAX=2
EXPOSE 50051 8080
# By number, so that Kubernetes can verify runAsNonRoot.
USER 1000:1000

HEALTHCHECK --interval=15s --timeout=5s --start-period=10s CMD ["sendable", "health"]
# No shell and no npm in between: node is process 1 and gets SIGTERM itself.
ENTRYPOINT ["sendable"]
CMD ["serve"]

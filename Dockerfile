FROM node:24-bookworm-slim AS build
WORKDIR /opt/wool
COPY . .
RUN npm ci --ignore-scripts && npm run build && npm prune --omit=dev --ignore-scripts

FROM node:24-bookworm-slim
# The store's RocksDB binding links against it.
RUN apt-get update && apt-get install -y --no-install-recommends libatomic1 && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/wool/package.json /opt/wool/
COPY --from=build /opt/wool/node_modules /opt/wool/node_modules
COPY --from=build /opt/wool/dist /opt/wool/dist
# A new volume takes its owner from the folder that it is mounted on.
RUN chmod +x /opt/wool/dist/bin/wool.js && ln -s /opt/wool/dist/bin/wool.js /usr/local/bin/wool \
  && install -d -o node -g node -m 700 /data
USER node
WORKDIR /data
ENV WOOL_HOME=/data/wool WOOL_LOG=stdout
# What a detached daemon is given: see client/control/daemon-command.ts.
ENV MALLOC_ARENA_MAX=1 MALLOC_MMAP_THRESHOLD_=262144 NODE_OPTIONS=--max-semi-space-size=8
EXPOSE 9665
CMD ["wool", "daemon", "start", "--foreground"]

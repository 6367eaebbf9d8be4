# The extension is packaged in the image, so that its file is there before VS Code looks for it.
FROM node:20-slim AS extension
WORKDIR /extension
COPY . .
RUN npm run package

FROM mcr.microsoft.com/devcontainers/rust:1
COPY --from=extension /extension/plcc-rs.vsix /opt/plcc-rs.vsix

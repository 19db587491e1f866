# Build from the root of the checkout: docker build -f deploy/Dockerfile -t streamrouting .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY global.json Directory.*.props README.md LICENSE .editorconfig ./
COPY schemas schemas
COPY src src
RUN dotnet publish src/StreamRouting.Cli --configuration Release --use-current-runtime --no-self-contained --output /app \
    && mkdir /data

FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /app /app
COPY --from=build --chown=1654:1654 /data /data
WORKDIR /data
# The base image's own user, by number so that Kubernetes can see that it is not root.
USER 1654
EXPOSE 5080
ENTRYPOINT ["dotnet", "/app/streamrouting.dll"]
CMD ["--help"]

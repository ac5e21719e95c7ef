FROM python:3.11-slim AS build
RUN python -m venv /opt/fracid
WORKDIR /source
COPY . .
RUN /opt/fracid/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim
# For the names in Chinese, Japanese or Korean in a report's plots.
RUN apt-get update && apt-get install --yes --no-install-recommends fonts-wqy-microhei \
    && rm -r /var/lib/apt/lists
COPY --from=build /opt/fracid /opt/fracid
RUN useradd --uid 10001 --create-home fracid
USER fracid
WORKDIR /home/fracid
# The cache stays writable: on a processor unlike the builder's, the kernels compile again.
ENV PATH=/opt/fracid/bin:$PATH \
    NUMBA_CACHE_DIR=/home/fracid/.cache/numba \
    FRACID_LISTEN=0.0.0.0:50051 \
    FRACID_HEALTH_LISTEN=127.0.0.1:50052 \
    FRACID_LOG_FORMAT=json
RUN mkdir -p .local/share/fracid \
    && python -c "from fracid_identification.solver.warm_up import ensure_compiled; ensure_compiled()"
EXPOSE 50051
HEALTHCHECK --interval=10s --timeout=10s --start-period=60s \
    CMD ["python", "-m", "service.probe"]
ENTRYPOINT ["fracid"]
CMD ["serve"]

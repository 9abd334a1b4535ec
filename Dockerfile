# Built on commands that the tests run. The image itself has not been built or run.
FROM python:3.11-slim

RUN --mount=type=bind,target=/source pip install --no-cache-dir /source

RUN useradd --create-home --uid 1000 reelsite && install -d -o reelsite -m 700 /data
USER reelsite
WORKDIR /home/reelsite
ENV REELSITE_HOME=/data PYTHONUNBUFFERED=1
RUN python -m solver.engine.optimize.warm_up
VOLUME /data
EXPOSE 8000

# The whole site in one container. It needs REELSITE_ALLOWED_HOSTS; see docs/deploying.md.
CMD ["reelsite", "serve", "--host", "0.0.0.0"]

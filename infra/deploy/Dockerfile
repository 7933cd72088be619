# THIS FILE HAS NOT BEEN RUN: the project's CI has no container engine.
# From the root of the checkout: docker build -f infra/deploy/Dockerfile -t longcurve .
FROM python:3.11-slim

RUN apt-get update \
    && apt-get install --yes --no-install-recommends libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 \
    && rm -rf /var/lib/apt/lists/*

COPY . /usr/src/longcurve
RUN pip install --no-cache-dir --constraint /usr/src/longcurve/requirements.lock "/usr/src/longcurve[postgres]"

# A new volume takes the owner of the folder that it is mounted on.
RUN useradd --create-home --uid 1000 longcurve && install --directory --owner longcurve /data
USER longcurve
WORKDIR /data
ENV LONGCURVE_HOME=/data

EXPOSE 8000
CMD ["longcurve", "serve", "--host", "0.0.0.0"]

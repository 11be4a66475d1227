FROM python:3.13-slim-bookworm

ENV PYTHONUNBUFFERED=1 \
    BOWTIE_DATA_DIR=/data \
    NUMBA_CACHE_DIR=/var/cache/bowtie

RUN useradd --uid 10001 --create-home bowtie \
    && install -d -o bowtie -g bowtie -m 700 /data /var/cache/bowtie

WORKDIR /app
COPY requirements.txt ./
RUN pip install --no-cache-dir --requirement requirements.txt

COPY manage.py ./
COPY bowtie bowtie
COPY examples examples
COPY registry registry
COPY solver solver
# COPY keeps the checkout's modes, which under a strict umask shut out all but root.
RUN chmod -R a+rX . && python -m compileall -q .

USER 10001
# Compiled for this processor. On another, the worker compiles again as it starts.
RUN python -c "import solver; solver.warm_up()"

EXPOSE 8000
CMD ["gunicorn", "--config=python:bowtie.gunicorn", "--bind=0.0.0.0:8000"]

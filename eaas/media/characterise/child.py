"""The worker process: it answers each job with the facts of its file."""

from eaas.base.worker_loop import serve
from eaas.media.characterise.formats import examine
from eaas.media.characterise.job import Job


def main() -> None:
    serve(lambda job: examine(Job(*job)))


if __name__ == "__main__":
    main()

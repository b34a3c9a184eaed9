"""gunicorn's threaded worker, with threads that step aside while their request waits for a background job."""

from gunicorn.workers.gthread import ThreadWorker

from core._background.threads import Pool


class Worker(ThreadWorker):
    def get_thread_pool(self) -> Pool:
        return Pool(self.cfg.threads)

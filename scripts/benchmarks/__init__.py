"""Time each hot path beside its peer, in one run. Use `scripts/benchmark [JOB ...]`.

There is one module per subject, and every public function that it defines is a job.
"""

# Example rules for Prometheus. Every web process reports the same values, hence max().
groups:
  - name: riskregister
    rules:
      - alert: RiskregisterDown
        expr: absent(riskregister_info)
        for: 2m
        annotations:
          summary: No web process answers, or none reaches the database.
      - alert: RiskregisterNotDispatching
        expr: time() - max(riskregister_last_run_timestamp_seconds{task="dispatch"}) > 120
        for: 2m
        annotations:
          summary: The scheduler, the broker or every default worker is down.
      - alert: RiskregisterNotSweeping
        expr: time() - max(riskregister_last_run_timestamp_seconds{task="sweep"}) > 1200
        for: 5m
        annotations:
          summary: No sweep has finished, so the counts of stale and failed results are old.
      - alert: RiskregisterEditsWaiting
        expr: max(riskregister_undispatched_age_seconds) > 120
        for: 2m
        annotations:
          summary: No worker has looked at recent edits.
      - alert: RiskregisterStudiesStalled
        expr: max(riskregister_parts_open) > 0 and max(max_over_time(riskregister_parts_running[10m])) == 0
        for: 10m
        annotations:
          summary: A study waits, and no simulation worker is on it.
      - alert: RiskregisterNoBackgroundWorker
        expr: max(riskregister_background_workers) == 0
        for: 5m
        annotations:
          summary: No worker takes reports, large loads or submissions, so they wait or slow the web server.
      - alert: RiskregisterBackgroundJobsWaiting
        expr: max(riskregister_background_wait_seconds) > 1800
        annotations:
          summary: A user's report, load or submission has waited for half an hour.
      - alert: RiskregisterQueueOld
        # A result that depends on a study waits for it, so allow for your longest study.
        expr: max by (queue) (riskregister_queue_oldest_age_seconds) > 6 * 3600
        annotations:
          summary: "A job on the {{ $labels.queue }} queue has been pending for six hours."
      - alert: RiskregisterResultsFailed
        expr: max by (calculation) (riskregister_failed_results) > 0
        for: 1h
        annotations:
          summary: "{{ $value }} results of {{ $labels.calculation }} have failed. Their pages give the cause."
      - alert: RiskregisterMailFailing
        expr: max(riskregister_mail_messages{state=~"retrying|failed"}) > 0
        for: 1h
        annotations:
          summary: Mail is not delivered. The Outbox page gives the cause.
      - alert: RiskregisterScheduledReportFailed
        expr: max(riskregister_scheduled_reports{state="failed"}) > 0
        annotations:
          summary: A scheduled report was given up. Its schedule's page gives the cause.

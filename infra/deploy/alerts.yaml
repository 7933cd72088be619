# Example rules for Prometheus, which is taken to scrape /metrics as the job "longcurve".
groups:
  - name: longcurve
    rules:
      - alert: LongcurveDown
        expr: up{job="longcurve"} == 0 or absent(up{job="longcurve"})
        for: 5m
        annotations: { summary: The web service or its database does not answer. }
      - alert: LongcurveHasNoWorker
        expr: time() - longcurve_worker_last_seen_timestamp_seconds > 300
        annotations: { summary: No worker has been alive for five minutes. }
      - alert: LongcurveWorkerInTrouble
        expr: longcurve_worker_troubles > 0
        for: 5m
        annotations: { summary: A worker cannot reach Prefect or read the inbox. The review queue says why. }
      - alert: LongcurveWorkIsStuck
        expr: longcurve_oldest_due_work_age_seconds > 900
        annotations: { summary: Work has been due for a quarter of an hour. }
      - alert: LongcurveApprovalIsNotOut
        expr: longcurve_overdue_approvals > 0
        for: 2m
        annotations: { summary: An approved release is past its time and not published. }
      - alert: LongcurveApprovalIsHeld
        expr: longcurve_held_releases > 0
        annotations: { summary: An approved release will not go out because its inputs or rules have changed. }
      - alert: LongcurveReleaseIsLate
        expr: longcurve_late_releases > 0
        annotations: { summary: A release is past its deadline. }
      - alert: LongcurveFileSetAside
        expr: longcurve_set_aside_files > 0
        annotations: { summary: A file from the inbox was not ingested. The review queue says why. }
      - alert: LongcurveFeedIsFailing
        expr: longcurve_failing_feeds > 0
        for: 15m
        annotations: { summary: A feed failed or was stale when last fetched. The review queue says why. }
      - alert: LongcurveNoticeLost
        expr: longcurve_lost_notices > 0
        annotations: { summary: A notice was given up. Check LONGCURVE_NOTICE_URLS. }

# Copy this folder, save one of its configurations as factorwatch.toml, and from the folder run:
#
#   prefect worker start --pool factorwatch --type process
#   prefect deploy --all
#
# The worker runs in this folder, so it must see it under the same path.
name: factorwatch

# The flows are installed with the package, so there is no code to fetch.
pull: []

definitions:
  work_pool: &work_pool
    name: factorwatch
    job_variables:
      working_dir: "{{ $PWD }}"

deployments:
  - name: daily
    description: Checks every configured panel, and estimates those whose data changed.
    entrypoint: prefect_factorwatch.flows.monitor
    work_pool: *work_pool
    # `factorwatch check` holds each panel to the schedule in factorwatch.toml: keep them in step.
    schedules:
      - cron: "0 7 * * *"
        timezone: UTC

  - name: gdp
    description: Nowcasts US GDP whenever its panel has a new estimate.
    entrypoint: nowcast.py:nowcast
    work_pool: *work_pool
    triggers:
      - expect: [factorwatch.estimate.completed]
        match:
          prefect.resource.id: factorwatch.panel.us-gdp
        parameters:
          panel: "{{ event.payload.panel }}"
          series: GDPC1

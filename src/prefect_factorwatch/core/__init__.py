"""What every other package uses: errors, findings, periods, labels and the raw panel."""

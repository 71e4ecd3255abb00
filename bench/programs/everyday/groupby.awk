BEGIN { FS = "," }
{ totals[$2] += $4 }
END { for (key in totals) printf "%s %.2f\n", key, totals[key] | "LC_ALL=C sort" }

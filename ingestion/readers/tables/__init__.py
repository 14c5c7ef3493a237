"""Any table of times and sensor values: as text, in a workbook or as Parquet."""

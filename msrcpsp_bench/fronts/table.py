from msrcpsp_bench.fronts.folder import CERTIFICATE_FILE, PLOT_FILE, TABLE_FILE, mode_of_table

__all__ = ["CERTIFICATE_FILE", "PLOT_FILE", "TABLE_FILE", "mode_of_table"]

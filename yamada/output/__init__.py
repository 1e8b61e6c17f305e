"""What a run leaves behind: the result folder, plots, the viewer, the report and exports."""

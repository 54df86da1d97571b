"""The genetics stage for notebooks: DataFrames in and out, with no workflow."""

exports_files(glob(["*.jsonl"]))

"""The parts of build_windows.py and run_under_wine.py."""

"""The set-up page of a job, and the desk that it opens and replaces while the server runs."""

"""The one book of rules. Nothing reaches the log but through `decide.decide`."""

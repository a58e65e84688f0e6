"""Rules with too many slopes to build them all, unless that is asked for."""

"""What every workspace shares: commands, background work, notices and dialogs."""

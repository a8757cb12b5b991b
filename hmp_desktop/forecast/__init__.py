"""What the readings say of the months to come: paces, spreads, seasons, service days and km targets."""

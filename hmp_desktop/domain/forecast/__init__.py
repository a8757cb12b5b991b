"""What the readings say of the months to come: paces, spreads, seasons and service days."""

// Package e2e tests the real binary as users run it, with a real Mosquitto, PortAudio, SQLite and Chromium.
package e2e

/** Volumes that releases have stored, and how the next one is made. */
package dev.berth.cli.released;

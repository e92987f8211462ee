package dev.berth.cli;

/**
 * A default for a flag.
 *
 * @param flag the long name, with its dashes
 * @param origin where it was set, for messages: a variable, or a file and line
 */
record Setting(String flag, String value, String origin) {}

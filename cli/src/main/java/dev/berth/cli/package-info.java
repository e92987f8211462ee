/**
 * The frame of the {@code berth} command: arguments, settings, output, errors and exit codes.
 *
 * <p>A command extends {@link dev.berth.cli.Subcommand}, lives in a package below this one, and has
 * a line in {@code Commands}.
 */
@NullMarked
package dev.berth.cli;

import org.jspecify.annotations.NullMarked;

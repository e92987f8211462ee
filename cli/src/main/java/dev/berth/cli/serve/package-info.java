/** The {@code serve} command. */
@NullMarked
package dev.berth.cli.serve;

import org.jspecify.annotations.NullMarked;

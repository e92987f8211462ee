/** The {@code mount} command. */
@NullMarked
package dev.berth.cli.mount;

import org.jspecify.annotations.NullMarked;

/** The command that makes, lists and revokes access keys. */
@NullMarked
package dev.berth.cli.key;

import org.jspecify.annotations.NullMarked;

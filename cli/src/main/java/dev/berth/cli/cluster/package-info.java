/** The commands that concern a volume's nodes rather than its files. */
@NullMarked
package dev.berth.cli.cluster;

import org.jspecify.annotations.NullMarked;

/**
 * The commands that look at and change the tree, after their namesakes in coreutils. All stream,
 * and act as the superuser.
 */
@NullMarked
package dev.berth.cli.tree;

import org.jspecify.annotations.NullMarked;

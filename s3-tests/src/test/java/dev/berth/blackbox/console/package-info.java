/** The web console, in a real browser. */
@NullMarked
package dev.berth.blackbox.console;

import org.jspecify.annotations.NullMarked;

/** Turns the PEM files that an administrator has into what Java's TLS takes. */
@NullMarked
package dev.berth.cli.tls;

import org.jspecify.annotations.NullMarked;

/** What an administrator sets up around a node: TLS, metrics, logs and an orderly end. */
@NullMarked
package dev.berth.blackbox.watch;

import org.jspecify.annotations.NullMarked;

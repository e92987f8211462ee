/** The tarball, as an administrator and a user without privileges get it. */
@NullMarked
package dev.berth.blackbox.install;

import org.jspecify.annotations.NullMarked;

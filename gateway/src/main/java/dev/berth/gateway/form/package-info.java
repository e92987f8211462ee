/** Uploads from an HTML form: the multipart body, and the policy that limits it. */
@NullMarked
package dev.berth.gateway.form;

import org.jspecify.annotations.NullMarked;

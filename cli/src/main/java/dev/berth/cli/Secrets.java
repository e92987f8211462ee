package dev.berth.cli;

import java.util.regex.Pattern;

/**
 * The last guard before a log. Berth logs no credential of its own accord, but a client may put one
 * where a name belongs, as when it escapes a whole presigned URL into the path.
 */
public final class Secrets {
  private static final Pattern IN_A_URL =
      Pattern.compile(
          "((?:Signature|Security-Token)(?:=|%(?:25)*3D))[^&\\s\"',]+", Pattern.CASE_INSENSITIVE);

  private Secrets() {}

  /** Replaces each signature and session token in a text. */
  public static String hide(String text) {
    return IN_A_URL.matcher(text).replaceAll("$1(hidden)");
  }
}

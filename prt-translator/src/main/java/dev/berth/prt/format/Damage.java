package dev.berth.prt.format;

import dev.berth.BerthException;
import dev.berth.Errno;

/** The errors for stored bytes that cannot be trusted. */
public final class Damage {
  private Damage() {}

  public static BerthException of(Object object, String why) {
    return new BerthException(Errno.EBADMSG, "object " + object + " is damaged: " + why);
  }

  public static BerthException missing(String key) {
    return new BerthException(Errno.EBADMSG, "object " + key + " is missing from the store");
  }
}

package dev.berth.archive.posix;

/** The layout of Linux's 64-bit {@code dev_t}. */
public final class DeviceNumbers {
  private DeviceNumbers() {}

  public static long of(long major, long minor) {
    return ((major & 0xfffff000L) << 32)
        | ((major & 0xfff) << 8)
        | ((minor & 0xffffff00L) << 12)
        | (minor & 0xff);
  }

  public static long major(long device) {
    return ((device >>> 32) & 0xfffff000L) | ((device >>> 8) & 0xfff);
  }

  public static long minor(long device) {
    return ((device >>> 12) & 0xffffff00L) | (device & 0xff);
  }
}

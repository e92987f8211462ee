package dev.berth.client.protocol;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Serializes messages by their declared types: a record is its components in order, and a sealed
 * type is the index of its subtype and then that. Only what a message's type names can be made, and
 * no message type contains itself, so input can neither pick classes nor nest deeply.
 *
 * <p>This is no stored format: it may change with any release.
 */
public final class Wire {
  private record Codec(BiConsumer<Object, Encoder> writer, Function<Decoder, Object> reader) {}

  private static final Map<Type, Codec> CODECS =
      new ConcurrentHashMap<>(
          Map.of(
              boolean.class, codec(Boolean.class, (value, out) -> out.flag(value), Decoder::flag),
              int.class, integers(),
              Integer.class, integers(),
              long.class, longs(),
              Long.class, longs(),
              String.class, codec(String.class, (value, out) -> out.text(value), Decoder::text),
              Bytes.class, codec(Bytes.class, (value, out) -> out.bytes(value), Decoder::bytes),
              Instant.class, codec(Instant.class, (value, out) -> out.time(value), Decoder::time),
              Duration.class,
                  codec(
                      Duration.class,
                      (value, out) -> out.number(value.toNanos()),
                      in -> Duration.ofNanos(in.number()))));

  private Wire() {}

  public static <T> Bytes encode(Class<T> type, T message) {
    Encoder out = new Encoder();
    codecFor(type).writer().accept(message, out);
    return out.toBytes();
  }

  /** Decodes a message, or fails with a {@link BerthException}. */
  public static <T> T decode(Class<T> type, Bytes encoded) {
    Decoder in = new Decoder(encoded, "in a message");
    T message = type.cast(codecFor(type).reader().apply(in));
    if (in.hasMore()) {
      throw in.malformed("bytes follow its end");
    }
    return message;
  }

  private static Codec codecFor(Type type) {
    Codec codec = CODECS.get(type);
    if (codec == null) {
      codec =
          type instanceof ParameterizedType generic ? ofGeneric(generic) : ofClass((Class<?>) type);
      CODECS.put(type, codec);
    }
    return codec;
  }

  private static Codec ofClass(Class<?> type) {
    if (type.isEnum()) {
      List<?> values = List.of(type.getEnumConstants());
      return new Codec((value, out) -> out.number(values.indexOf(value)), in -> in.oneOf(values));
    }
    return type.isRecord() ? ofRecord(type) : ofSealed(type);
  }

  private static Codec ofGeneric(ParameterizedType type) {
    Class<?> raw = (Class<?>) type.getRawType();
    if (raw.isSealed()) {
      return codecFor(raw);
    }
    Codec first = codecFor(type.getActualTypeArguments()[0]);
    if (raw == Optional.class) {
      return new Codec(
          (value, out) ->
              out.optional(((Optional<?>) value).map(Object.class::cast), first.writer()),
          in -> in.optional(first.reader()));
    }
    if (raw == List.class) {
      return new Codec(
          (value, out) -> out.list(List.<Object>copyOf((List<?>) value), first.writer()),
          in -> in.list(first.reader()));
    }
    return ofMap(
        first,
        codecFor(type.getActualTypeArguments()[1]),
        raw == SortedMap.class ? TreeMap::new : LinkedHashMap::new);
  }

  private static Codec ofMap(Codec keys, Codec values, Supplier<Map<Object, Object>> empty) {
    return new Codec(
        (value, out) -> {
          Map<?, ?> map = (Map<?, ?>) value;
          out.number(map.size());
          map.forEach(
              (key, item) -> {
                keys.writer().accept(key, out);
                values.writer().accept(item, out);
              });
        },
        in -> {
          Map<Object, Object> map = empty.get();
          for (int left = in.count(); left > 0; left--) {
            map.put(keys.reader().apply(in), values.reader().apply(in));
          }
          return map;
        });
  }

  private static Codec ofSealed(Class<?> type) {
    List<Class<?>> subtypes = List.of(type.getPermittedSubclasses());
    return new Codec(
        (value, out) -> {
          int index = 0;
          while (!subtypes.get(index).isInstance(value)) {
            index++;
          }
          codecFor(subtypes.get(index)).writer().accept(value, out.number(index));
        },
        in -> codecFor(in.oneOf(subtypes)).reader().apply(in));
  }

  private static Codec ofRecord(Class<?> type) {
    RecordComponent[] components = type.getRecordComponents();
    List<Codec> codecs =
        Stream.of(components).map(each -> codecFor(each.getGenericType())).toList();
    // All are public, but checking that again on each call costs more than the call.
    Stream.of(components).forEach(component -> component.getAccessor().setAccessible(true));
    Constructor<?> constructor =
        reflect(
            () ->
                type.getConstructor(
                    Stream.of(components).map(RecordComponent::getType).toArray(Class<?>[]::new)));
    constructor.setAccessible(true);
    return new Codec(
        (value, out) -> {
          for (int i = 0; i < components.length; i++) {
            RecordComponent component = components[i];
            codecs
                .get(i)
                .writer()
                .accept(reflect(() -> component.getAccessor().invoke(value)), out);
          }
        },
        in -> {
          Object[] values = new Object[components.length];
          Arrays.setAll(values, i -> codecs.get(i).reader().apply(in));
          return reflect(() -> constructor.newInstance(values));
        });
  }

  private static Codec integers() {
    return codec(
        Integer.class,
        (value, out) -> out.number(Integer.toUnsignedLong(value)),
        in -> (int) in.number());
  }

  private static Codec longs() {
    return codec(Long.class, (value, out) -> out.number(value), Decoder::number);
  }

  private static <T> Codec codec(
      Class<T> type, BiConsumer<T, Encoder> writer, Function<Decoder, T> reader) {
    return new Codec((value, out) -> writer.accept(type.cast(value), out), reader::apply);
  }

  private interface Reflection<T> {
    T call() throws ReflectiveOperationException;
  }

  private static <T> T reflect(Reflection<T> reflection) {
    try {
      return reflection.call();
    } catch (InvocationTargetException e) {
      throw new BerthException(Errno.EBADMSG, "a message is not valid: " + e.getCause(), e);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }
}

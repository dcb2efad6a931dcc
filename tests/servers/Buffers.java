import java.nio.ByteBuffer;
import java.util.stream.IntStream;
import java.util.zip.CRC32;
import java.util.zip.Deflater;

/** Direct buffers and deflaters come from malloc, and other threads free them. */
public class Buffers {
    static long job(int seed) {
        CRC32 sum = new CRC32();
        for (int round = 1; round <= 200; round++) {
            ByteBuffer plain = ByteBuffer.allocateDirect(round * 100);
            ByteBuffer packed = ByteBuffer.allocateDirect(round * 200);
            while (plain.hasRemaining())
                plain.put((byte) (plain.position() * seed % 251));
            Deflater deflater = new Deflater();
            deflater.setInput(plain.flip());
            deflater.finish();
            deflater.deflate(packed);
            deflater.end();
            sum.update(packed.flip());
        }
        System.gc();
        return sum.getValue();
    }

    public static void main(String[] arguments) {
        IntStream.rangeClosed(1, 8).parallel().mapToLong(Buffers::job)
            .forEachOrdered(System.out::println);
    }
}

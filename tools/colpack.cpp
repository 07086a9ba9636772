// Prints how many colors ColPack takes for a Matrix Market file, in the smallest-last order.
#include <ColPack/ColPackHeaders.h>

int main(int, char **arguments) {
    ColPack::GraphColoringInterface graph(SRC_FILE, arguments[1], "MM");
    graph.Coloring("SMALLEST_LAST", "DISTANCE_ONE");
    std::cout << graph.GetVertexColorCount() << "\n";
}

// SPDX-License-Identifier: GPL-3.0-or-later

/*!
 * The profiles of an outer pair for one vector of codewords, filled a codeword at a time.
 * A cell is one lane of one label. Those that no candidate reaches stay huge, and so
 * clip.
 */
class pair_profiles
{
public:
    //! A label whose cell is never read.
    static constexpr size_t spare = column_list::unnamed;

    explicit HWY_INLINE pair_profiles(size_t size)
    {
        std::fill_n(d_rows, size, all(huge));
        std::fill_n(d_columns, size, all(huge));
    }

    //! Sets the cell of each lane's label.
    HWY_INLINE void set_columns(vec metrics, const int32_t* labels, size_t lane)
    {
        store(metrics, d_values);
        // Read back from memory, the values need no shuffles.
        HWY_FENCE;
        for (size_t i = 0; i < lanes; i++)
            cells(d_columns)[labels[i] * lanes + lane] = d_values[i];
    }

    //! Makes room for up to max_points rows, and returns the first one's place. The
    //! caller counts on from there, in a register, and gives the next place to
    //! end_rows().
    HWY_INLINE size_t begin_rows(size_t rows)
    {
        if (d_queued + rows > queue_length)
            finish();
        return d_queued;
    }

    HWY_INLINE void end_rows(size_t place) { d_queued = place; }

    /*!
     * Lowers a row's cell to the least of these metrics. Rows wait until many can be
     * reduced together, which takes a third of the shuffles.
     */
    HWY_INLINE void offer_row(size_t place, vec metrics, int32_t label, size_t lane)
    {
        d_queue[place] = metrics;
        d_queued_cells[place] = static_cast<uint32_t>(label * lanes + lane);
    }

    HWY_NOINLINE void finish()
    {
        d_rows[spare] = all(huge);
        for (size_t i = 0; i < lanes; i++) {
            d_queue[d_queued + i] = all(huge);
            d_queued_cells[d_queued + i] = spare * lanes;
        }
        for (size_t first = 0; first < d_queued; first += lanes) {
            store(least_of_each(d_queue + first), d_values);
            HWY_FENCE;
            for (size_t i = 0; i < lanes; i++) {
                float& cell = cells(d_rows)[d_queued_cells[first + i]];
                cell = HWY_MIN(cell, d_values[i]);
            }
        }
        d_queued = 0;
    }

    //! These two are whole after finish().
    HWY_INLINE vec* rows() { return d_rows; }
    HWY_INLINE vec* columns() { return d_columns; }

private:
    static constexpr size_t queue_length = max_points + 64;

    static HWY_INLINE float* cells(vec* metrics)
    {
        return reinterpret_cast<float*>(metrics);
    }

    vec d_rows[spare + 1], d_columns[spare + 1];
    vec d_queue[queue_length + lanes];
    alignas(64) float d_values[lanes];
    uint32_t d_queued_cells[queue_length + lanes];
    size_t d_queued = 0;
};

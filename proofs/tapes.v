(* Sums over all tapes, and the one method of the whole proof: fix all of the tape but one
   parameter, and let that run through its values. *)

From Hashbound Require Export claims sums.

Lemma over_tapes_le n : forall f f',
  (forall t, f t <= f' t) -> sum_over_tapes n f <= sum_over_tapes n f'.
Proof. induction n; intros; cbn [sum_over_tapes]; auto using sum_le. Qed.

Lemma over_tapes_ext n f f' : (forall t, f t = f' t) -> sum_over_tapes n f = sum_over_tapes n f'.
Proof. intros E. apply Z.le_antisymm; apply over_tapes_le; intros; rewrite E; lia. Qed.

Lemma over_tapes_add n : forall f f',
  sum_over_tapes n (fun t => f t + f' t) = sum_over_tapes n f + sum_over_tapes n f'.
Proof.
  induction n; intros; cbn [sum_over_tapes]; [easy|]. rewrite <- sum_add. auto using sum_ext.
Qed.

Lemma over_tapes_scale n c : forall f, sum_over_tapes n (fun t => c * f t) = c * sum_over_tapes n f.
Proof.
  induction n; intros; cbn [sum_over_tapes]; [easy|]. rewrite <- sum_scale. auto using sum_ext.
Qed.

Lemma over_tapes_swap n m : forall f,
  sum_over_tapes n (fun t => sum m (f t)) = sum m (fun v => sum_over_tapes n (fun t => f t v)).
Proof.
  induction n; intros; cbn [sum_over_tapes]; [easy|]. rewrite sum_swap. auto using sum_ext.
Qed.

Lemma over_tapes_positive n : 0 < sum_over_tapes n (fun _ => 1).
Proof. induction n; cbn [sum_over_tapes]; rewrite ?sum_const; lia. Qed.

Lemma over_tapes_product m n f' : forall f,
  sum_over_tapes (m + n) (fun t => f (firstn m t) * f' (skipn m t))
  = sum_over_tapes m f * sum_over_tapes n f'.
Proof.
  induction m as [|m IH]; intros; cbn [sum_over_tapes plus firstn skipn]; [apply over_tapes_scale|].
  rewrite Z.mul_comm, <- sum_scale. apply sum_ext. intros half _.
  rewrite (IH (fun t => f (half :: t))). apply Z.mul_comm.
Qed.

Fixpoint replace_half (i : nat) (t : tape) (v : Z) : tape :=
  match i with
  | O => v :: tl t
  | S rest => hd 0 t :: replace_half rest (tl t) v
  end.

Lemma nth_replace_half i v : forall j t,
  nth j (replace_half i t v) 0 = if (j =? i)%nat then v else nth j t 0.
Proof. induction i as [|i IH]; intros [|j] [|]; cbn; rewrite ?IH; now try destruct j. Qed.

Lemma over_tapes_replace n : forall i f, (i < n)%nat ->
  sum_over_tapes n (fun t => sum (2^32) (fun v => f (replace_half i t v)))
  = 2^32 * sum_over_tapes n f.
Proof.
  induction n as [|n IH]; intros [|i] f ?; try lia; cbn [sum_over_tapes replace_half hd tl].
  - now rewrite sum_const, over_tapes_swap.
  - rewrite <- sum_scale. apply sum_ext. intros half _. apply (IH i (fun t => f (half :: t))). lia.
Qed.

(* `total f` is the sum of f over all tapes. It is sealed, so that no tactic tries to compute it. *)
Lemma sealed_total : {total | total = sum_over_tapes halves}.
Proof. eexists. reflexivity. Qed.
Definition total := proj1_sig sealed_total.
Definition total_eq : total = sum_over_tapes halves := proj2_sig sealed_total.

(* The number of tapes on which an event holds, and the number of all. *)
Definition tally (event : tape -> bool) := total (fun t => Z.b2z (event t)).
Definition tapes := tally (fun _ => true).

Lemma total_le f f' : (forall t, f t <= f' t) -> total f <= total f'.
Proof. rewrite total_eq. apply over_tapes_le. Qed.
Lemma total_ext f f' : (forall t, f t = f' t) -> total f = total f'.
Proof. rewrite total_eq. apply over_tapes_ext. Qed.
Lemma total_add f f' : total (fun t => f t + f' t) = total f + total f'.
Proof. rewrite total_eq. apply over_tapes_add. Qed.
Lemma total_scale c f : total (fun t => c * f t) = c * total f.
Proof. rewrite total_eq. apply over_tapes_scale. Qed.
Lemma tapes_positive : 0 < tapes.
Proof. unfold tapes, tally. rewrite total_eq. cbn [Z.b2z]. apply over_tapes_positive. Qed.

Lemma probability_tally event : probability halves event = ratio (tally event) tapes.
Proof. unfold probability, tapes, tally. rewrite total_eq. generalize halves. reflexivity. Qed.

Lemma probability_of_both (event : tape -> bool) :
  probability (halves + halves) (fun t => event (firstn halves t) && event (skipn halves t))
  = ratio (tally event * tally event) (tapes * tapes).
Proof.
  unfold probability, tapes, tally. rewrite total_eq. generalize halves. intros n.
  rewrite <- !over_tapes_product.
  f_equal. apply over_tapes_ext. intros t. now destruct (event _), (event _).
Qed.

(* A place is a set of positions on the tape. *)
Definition place := Z -> Prop.
Definition word_at i : place := fun j => 2 * i <= j < 2 * i + 2.
Definition union (I J : place) : place := fun j => I j \/ J j.
Definition apart (I J : place) := forall j, I j -> ~ J j.
Ltac places := unfold apart, union, word_at in *; intros; lia.

(* The two tapes differ only within I; and f does not depend on what stands there. *)
Definition within (I : place) (t t' : tape) := forall j, 0 <= j -> ~ I j -> item t' j = item t j.
Definition ignores {T} (I : place) (f : tape -> T) := forall t t', within I t t' -> f t' = f t.

Lemma within_more (I J : place) t t' : within I t t' -> (forall j, I j -> J j) -> within J t t'.
Proof. unfold within. auto. Qed.

Lemma g_same I t t' i : within I t t' -> 0 <= i -> apart I (word_at i) -> g t' i = g t i.
Proof. intros H ? Hi. unfold g. rewrite !H; try lia; intros ?%Hi; places. Qed.

(* For H : within I t t', writes each word of t' that lies outside I as the same word of t. *)
Ltac same_words H :=
  match type of H with within ?I ?t ?t' =>
    repeat match goal with |- context [g t' ?i] => rewrite (g_same I t t' i H) by places end
  end.

(* `redrawn v` is the tape t, changed within I so that the parameter is v. *)
Definition redraws I m (parameter : tape -> Z) t (redrawn : Z -> tape) :=
  forall v, 0 <= v < m -> parameter (redrawn v) = v /\ within I t (redrawn v).

(* The parameter stands at I, is uniform below m, and is independent of the rest of the tape. *)
Definition uniform (I : place) (m : Z) (parameter : tape -> Z) :=
  0 < m /\ exists put, (forall t, redraws I m parameter t (put t)) /\
    forall f, total (fun t => sum m (fun v => f (put t v))) = m * total f.

Lemma uniform_half i : 0 <= i < 1112 -> uniform (eq i) (2^32) (fun t => item t i).
Proof.
  split; [easy|]. exists (replace_half (Z.to_nat i)). split.
  - unfold redraws, within, item. split; intros; rewrite nth_replace_half.
    + now rewrite Nat.eqb_refl.
    + destruct (Nat.eqb_spec (Z.to_nat j) (Z.to_nat i)); lia.
  - intros. rewrite total_eq. apply over_tapes_replace. change halves with (Z.to_nat 1112). lia.
Qed.

Lemma uniform_more (I J : place) m a : uniform I m a -> (forall j, I j -> J j) -> uniform J m a.
Proof.
  intros (? & put & Hput & ?) ?. split; [easy|].
  exists put. split; [|easy]. intros t v []%(Hput t). eauto using within_more.
Qed.

Lemma uniform_rotate I m a x : uniform I m a -> ignores I x ->
  uniform I m (fun t => (x t + a t) mod m).
Proof.
  intros (? & put & Hput & Hsum) Hx. split; [easy|].
  exists (fun t v => put t ((v + - x t) mod m)). split.
  - intros t v ?. destruct (Hput t ((v + - x t) mod m)) as [-> W]; [now apply Z.mod_pos_bound|].
    rewrite (Hx _ _ W), Zplus_mod_idemp_r. replace (x t + _) with v by lia. now rewrite Z.mod_small.
  - intros. rewrite <- Hsum. apply total_ext. intros t.
    apply (sum_rotate m _ (fun v => f (put t v))).
Qed.

Lemma redraw_both I J m n a b : uniform I m a -> uniform J n b -> ignores I b -> exists put,
  (forall t x y, 0 <= x < m -> 0 <= y < n ->
     a (put t x y) = x /\ b (put t x y) = y /\ within (union I J) t (put t x y)) /\
  forall f, total (fun t => sum n (fun y => sum m (fun x => f (put t x y)))) = m * n * total f.
Proof.
  intros (_ & put_a & Ha & sum_a) (_ & put_b & Hb & sum_b) HI.
  exists (fun t x y => put_a (put_b t y) x). split.
  - intros t x y [? Wa]%(Ha (put_b t y)) [? Wb]%(Hb t). rewrite (HI _ _ Wa).
    repeat split; [easy..|].
    intros j ? ?. rewrite Wa, Wb; unfold union in *; tauto.
  - intros. rewrite (sum_b (fun t => sum m (fun x => f (put_a t x)))), sum_a. ring.
Qed.

Lemma uniform_join I J m n a b : uniform I m a -> uniform J n b -> ignores I b ->
  uniform (union I J) (m * n) (fun t => a t + m * b t).
Proof.
  intros Ha Hb HI. destruct (redraw_both _ _ _ _ _ _ Ha Hb HI) as (put & Hput & Hsum).
  destruct Ha as [? _], Hb as [? _]. split; [lia|]. exists (fun t v => put t (v mod m) (v / m)).
  split.
  - intros t v ?. destruct (Hput t (v mod m) (v / m)) as (-> & -> & ?); [| |split; [|easy]];
      Z.div_mod_to_equations; nia.
  - intros. rewrite <- Hsum. apply total_ext. intros t. rewrite sum_digits by lia.
    apply sum_ext. intros y ?. apply sum_ext. intros x ?.
    now rewrite <- (Z.mod_unique_pos _ m y x), <- (Z.div_unique_pos _ m y x) by lia.
Qed.

Lemma uniform_word i : 0 <= i < 556 -> uniform (word_at i) (2^64) (fun t => g t i).
Proof.
  intros. apply (uniform_more (union (eq (2 * i)) (eq (2 * i + 1)))); [|places].
  apply (uniform_join _ _ (2^32) (2^32)); [apply uniform_half; lia..|]. intros t t' E. apply E; lia.
Qed.

Lemma uniform_wide i j : 0 <= i < j -> j < 556 ->
  uniform (union (word_at i) (word_at j)) (2^128) (fun t => g t i + 2^64 * g t j).
Proof.
  intros. apply (uniform_join _ _ (2^64) (2^64)); [apply uniform_word; lia..|].
  intros t t' E. now same_words E.
Qed.

(* If at most k of the m values of a parameter cause the event, whatever the rest of the tape is,
   its probability is at most k / m. That also holds given any condition on the rest. *)
Lemma few_values_given I m parameter k given event : uniform I m parameter -> ignores I given ->
  (forall t redrawn, redraws I m parameter t redrawn -> given t = true ->
     count m (fun v => event (redrawn v)) <= k) ->
  m * tally (fun t => given t && event t) <= k * tally given.
Proof.
  intros (? & put & Hput & Hsum) Hgiven Hfew. unfold tally. rewrite <- Hsum, <- total_scale.
  apply total_le. intros t. specialize (Hfew t _ (Hput t)).
  rewrite (sum_ext _ _ (fun v => Z.b2z (given t && event (put t v))))
    by (intros v [_ E]%(Hput t); now rewrite (Hgiven _ _ E)).
  destruct (given t); cbn [andb Z.b2z];
    [rewrite Z.mul_1_r; now apply Hfew | rewrite sum_const; lia].
Qed.

Lemma few_values I m parameter k event : uniform I m parameter ->
  (forall t redrawn, redraws I m parameter t redrawn ->
    count m (fun v => event (redrawn v)) <= k) ->
  m * tally event <= k * tapes.
Proof. intros U ?. apply (few_values_given _ _ _ k (fun _ => true) event U); [easy | eauto]. Qed.

Lemma tally_le e e' : (forall t, e t = true -> e' t = true) -> tally e <= tally e'.
Proof. intros H. apply total_le. intros t. specialize (H t). destruct (e t), (e' t); cbn; lia. Qed.

Lemma tally_at_most_all e : tally e <= tapes.
Proof. now apply tally_le. Qed.

Lemma tally_never e : (forall t, e t <> true) -> tally e = 0.
Proof.
  intros H. transitivity (total (fun t => 0 * 1)); [|apply total_scale].
  apply total_ext. intros t. specialize (H t). now destruct (e t).
Qed.

Lemma tally_nonneg e : 0 <= tally e.
Proof. rewrite <- (tally_never (fun _ => false)) by easy. now apply tally_le. Qed.

Lemma tally_split given e :
  tally e = tally (fun t => given t && e t) + tally (fun t => negb (given t) && e t).
Proof.
  unfold tally. rewrite <- total_add. apply total_ext. intros t. now destruct (given t), (e t).
Qed.

Lemma tally_union e e1 e2 :
  (forall t, e t = true -> e1 t = true \/ e2 t = true) -> tally e <= tally e1 + tally e2.
Proof.
  intros H. unfold tally. rewrite <- total_add. apply total_le. intros t. specialize (H t).
  destruct (e t), (e1 t), (e2 t); cbn; lia.
Qed.
